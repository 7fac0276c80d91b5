/** Which channel of which station each row of a measurement file is, in both directions. */
@NullMarked
package dev.tieline.live.internal.channels;

import org.jspecify.annotations.NullMarked;
