/** What a run found: the summary, and the HTML report with its charts. */
@NullMarked
package dev.tieline.cli.internal.report;

import org.jspecify.annotations.NullMarked;
