"""From a program to its findings and states: interpret, decide, explain."""
