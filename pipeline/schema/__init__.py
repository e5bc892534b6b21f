"""What a method declares: tables, settings and steps; and the errors that users see."""
