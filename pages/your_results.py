from h2ma.dashboard import shell
from h2ma.dashboard.views import your_results

shell.show(your_results.render)
