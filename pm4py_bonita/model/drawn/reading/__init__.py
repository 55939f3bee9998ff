"""Read a BPMN file, or one of pm4py's BPMN objects, into a `Document`."""
