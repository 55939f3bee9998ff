"""Layout, BPMN XML, pictures and the report."""
