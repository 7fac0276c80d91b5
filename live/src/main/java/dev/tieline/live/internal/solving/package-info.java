/** Estimates frames on a few threads without ever falling behind, and diagnoses them alongside. */
@NullMarked
package dev.tieline.live.internal.solving;

import org.jspecify.annotations.NullMarked;
