/** power-grid-model's JSON: a grid with its sensors, and a batch of updates as frames. */
@NullMarked
package dev.tieline.io.internal.pgm;

import org.jspecify.annotations.NullMarked;
