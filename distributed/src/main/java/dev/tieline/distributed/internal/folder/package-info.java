/** An area's folder: reading one, and writing one for each area of a grid. */
@NullMarked
package dev.tieline.distributed.internal.folder;

import org.jspecify.annotations.NullMarked;
