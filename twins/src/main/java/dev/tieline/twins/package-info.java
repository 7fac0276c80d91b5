/** Writes the kernel's vector loops at build time. Nothing here is for other programs. */
@NullMarked
package dev.tieline.twins;

import org.jspecify.annotations.NullMarked;
