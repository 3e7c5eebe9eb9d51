"""Long simulations and timings. Run one with python -m benchmarks.NAME.

Besides the files that docs/replications.rst lists, they read these from --data:

euro_area_awm.csv         the ECB's Area Wide Model database, awm19up18
canada.csv                Canada in R's vars
canada_monthly.csv        twenty series of balanced_can_md.csv (Fortin-Gagnon et al.)
lutkepohl_e1.csv          Lütkepohl's file E1, which statsmodels installs as e1.dat
policy_rates.csv          14 central banks' rates, 1999-01 to 2023-06, from the Bank
                          for International Settlements
bike_sharing_hourly.csv   hour.csv of the UCI Bike Sharing data (Fanaee-T and Gama,
                          doi:10.1007/s13748-013-0040-3)
spf_error_statistics.csv  the Federal Reserve Bank of Philadelphia's error statistics
                          of the Survey of Professional Forecasters
monthly/, quarterly/      beside it: a file for each series of the FRED-MD vintages and
                          of Croushore and Stark's Real-Time Data Set, with a row
                          vintage,date,value whenever a value appears or changes
autoets_losses.csv        stored losses of statsforecast 2.1.1's AutoETS; unpublished,
                          and only for "blind contest"
peer_forecasts.csv        stored forecasts of BigVAR and BVAR; unpublished, and only
                          for "forecasts peers"
"""
