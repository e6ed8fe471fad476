// The values of accumulators in a run, and the two functions that read them (XSLT 3.0 §18.2.2 to §18.2.10).
