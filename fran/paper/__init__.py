"""The paper's figures, tables and claims, and the published results behind them."""
