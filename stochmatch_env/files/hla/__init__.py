"""Tissue types (HLA): their names, how laboratories write them, and which donors they rule out."""
