/** The streams between areas: who is there, whether they agree, and the rounds of a session. */
@NullMarked
package dev.tieline.distributed.internal.mesh;

import org.jspecify.annotations.NullMarked;
