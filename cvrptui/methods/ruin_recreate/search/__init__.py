"""The Python that drives the kernels. Start reading at `strategy`."""
