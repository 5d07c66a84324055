"""Global methods for any stationary model file."""
