package dev.tieline.estimator;

/** What an estimator minimises. With r the residuals divided by their sigmas: */
public enum Method {
    /** Weighted least squares: the sum of r²/2. */
    WLS,
    /** Huber's loss: the sum of r²/2 where |r| is at most lambda, else lambda |r| - lambda²/2. */
    HUBER
}
