"""Reading files into the window, with their questions, faults and notices."""
