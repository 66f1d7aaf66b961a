"""Files of streets, counted points, population and jobs, and fetching streets from OpenStreetMap."""
