"""What Python callers and the commands both call. Each name is listed in `public.py`."""
