"""PyVista scenes and plots."""
