/** Times phases, for Flight Recorder and for the table that {@code --profile} prints. */
@NullMarked
package dev.tieline.kernel.internal.profile;

import org.jspecify.annotations.NullMarked;
