"""The Windows check: test, freeze, pack and try the Windows build on Linux, under Wine."""
