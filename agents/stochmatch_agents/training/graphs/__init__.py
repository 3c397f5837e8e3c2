"""The instances that training draws."""
