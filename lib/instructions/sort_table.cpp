// Comparing sort key values (XSLT 3.0 §13.1.2, §13.1.3).
