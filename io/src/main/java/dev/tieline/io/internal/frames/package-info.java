/** Frames of readings: historians' wide and long CSV, and NumPy arrays. */
@NullMarked
package dev.tieline.io.internal.frames;

import org.jspecify.annotations.NullMarked;
