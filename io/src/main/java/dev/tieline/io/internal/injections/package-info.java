/** Which buses have no injection, as a flag or a file says. */
@NullMarked
package dev.tieline.io.internal.injections;

import org.jspecify.annotations.NullMarked;
