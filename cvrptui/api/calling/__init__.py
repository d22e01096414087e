"""What a call from a script or a notebook needs: its keywords sorted, its progress shown, and Ctrl-C."""
