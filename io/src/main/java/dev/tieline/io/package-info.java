/**
 * Reads grids, meters, areas and frames from files.
 *
 * <p>A file that cannot be used throws an {@link dev.tieline.io.InputException}.
 */
@NullMarked
package dev.tieline.io;

import org.jspecify.annotations.NullMarked;
