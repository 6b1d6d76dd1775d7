"""PyVista scenes, plots and reports."""
