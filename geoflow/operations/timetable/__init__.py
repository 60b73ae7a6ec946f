"""Metro timetables: candidate runs for each section, the choice among them, and the day that follows."""
