"""The JSON input of other routing tools."""
