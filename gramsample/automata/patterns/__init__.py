"""Regular expressions as syntax trees and automata."""
