"""From options to a plan, a study and its calls: the stages that every verb shares."""
