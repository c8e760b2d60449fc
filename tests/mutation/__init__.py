"""Mutation testing of the checker: python -m tests.mutation [MODULE …]

mutmut makes the mutants. Its own runner starts pytest anew for each, which takes hours. Here the tests are collected
once, and each mutant gets a forked process and only the tests that reach its line. It needs Linux.
mutmut leaves out the properties and the cached functions.
"""
