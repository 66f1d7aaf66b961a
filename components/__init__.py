"""All that shows the calculations: in the dashboard, on the command line and in reports."""
