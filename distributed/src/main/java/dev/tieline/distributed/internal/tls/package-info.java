/** Certificates, each of which stands for one area. */
@NullMarked
package dev.tieline.distributed.internal.tls;

import org.jspecify.annotations.NullMarked;
