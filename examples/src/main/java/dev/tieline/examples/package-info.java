/** Three ways into the library, each a short program. */
@NullMarked
package dev.tieline.examples;

import org.jspecify.annotations.NullMarked;
