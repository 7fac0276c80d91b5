/** Chooses the reader for a grid file. */
@NullMarked
package dev.tieline.io.internal.formats;

import org.jspecify.annotations.NullMarked;
