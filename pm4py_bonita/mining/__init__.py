"""Pure functions from `Variants` to a `FlowGraph`. No pandas and no pm4py."""
