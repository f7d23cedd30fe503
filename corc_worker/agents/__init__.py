"""One agent for each partition, and the policies by which it trades."""
