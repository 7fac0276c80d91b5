/** The messages of IEEE C37.118.2, as bytes and as values. Nothing here knows of sockets or grids. */
@NullMarked
package dev.tieline.live.internal.c37;

import org.jspecify.annotations.NullMarked;
