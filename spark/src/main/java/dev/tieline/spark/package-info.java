/** Batches on Spark 4: {@link dev.tieline.spark.SparkEstimator} for DataFrames, and a job for spark-submit. */
@NullMarked
package dev.tieline.spark;

import org.jspecify.annotations.NullMarked;
