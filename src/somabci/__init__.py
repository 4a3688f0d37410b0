"""A reproducible, checkable meta-analysis of tactile and motor-imagery BCIs."""

__version__ = "0.1.0"
