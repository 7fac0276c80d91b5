/** The {@code tieline} command. Its interface is its arguments and files, not these classes. */
@NullMarked
package dev.tieline.cli;

import org.jspecify.annotations.NullMarked;
