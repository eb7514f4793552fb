"""Write the demo's US series to standard output: python make_us_macro.py > us_macro.csv

The source is statsmodels' public-domain `macrodata`, compiled from FRED and the Bureau of Labor Statistics.
"""

import numpy as np
from statsmodels.datasets import macrodata


def main() -> None:
    source = macrodata.load_pandas().data
    growth = 100 * np.log(source["realgdp"] / source["pop"]).diff()
    inflation = 400 * np.log(source["cpi"]).diff()
    print("date,growth_obs,inflation_obs,rate_obs")
    for row in source.index[1:]:
        date = f"{source['year'][row]:.0f}Q{source['quarter'][row]:.0f}"
        print(f"{date},{growth[row]:.4f},{inflation[row]:.4f},{source['tbilrate'][row]:.2f}")


if __name__ == "__main__":
    main()
