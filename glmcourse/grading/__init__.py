"""Grade a class: collect, repair, run, record, report."""
