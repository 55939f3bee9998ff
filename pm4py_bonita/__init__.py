"""Process discovery for pm4py."""
