/** A live run, a replay and a survey of streams as wholes, and what a run tells of itself. */
@NullMarked
package dev.tieline.live.internal.run;

import org.jspecify.annotations.NullMarked;
