/** From the parts that streams bring to whole frames, by their times. */
@NullMarked
package dev.tieline.live.internal.aligning;

import org.jspecify.annotations.NullMarked;
