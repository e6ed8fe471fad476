"""One module for each kind of measurement. Each workload checks the output, then times, then adds to a report."""
