from h2ma.dashboard import shell
from h2ma.dashboard.views import fronts

shell.show(fronts.render)
