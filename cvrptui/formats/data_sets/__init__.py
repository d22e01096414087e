"""Files with many instances, and the tours that are saved for them."""
