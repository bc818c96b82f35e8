"""Drawing a report's content as a web page or PDF."""
