"""An estimation problem turned into the plain arrays that the compiled posterior runs on."""
