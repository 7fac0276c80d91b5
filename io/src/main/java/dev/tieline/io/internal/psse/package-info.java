/** PSS/E's power-flow data: RAW and RAWX are read into the same records, which then become a network. */
@NullMarked
package dev.tieline.io.internal.psse;

import org.jspecify.annotations.NullMarked;
