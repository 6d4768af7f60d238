"""R's file formats. Private."""
