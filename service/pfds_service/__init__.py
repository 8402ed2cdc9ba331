"""FastAPI routes, plots and the web page. Internal: use `pfds`."""
